<resources>
    <color name="paper">#111</color>
</resources>
