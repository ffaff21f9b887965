<resources>
    <plurals name="notes">
        <item quantity="one">%d заметка</item>
        <item quantity="few">%d заметки</item>
        <item quantity="other">%d заметок</item>
    </plurals>
</resources>
