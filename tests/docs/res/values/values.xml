<!-- What the samples of docs/resources.md name. -->
<resources>
    <string name="title">Notes</string>
    <plurals name="notes">
        <item quantity="other">%d notes</item>
    </plurals>
    <attr name="accent" format="color" />
</resources>
