<resources>
    <string name="title">Notizen</string>
    <string name="greeting">Bei %2$.1f Grad: Hallo, %1$s!</string>
</resources>
