<resources>
    <string name="label">A witness</string>
</resources>
