<resources>
    <dimen name="margin">10dp</dimen>
</resources>
