<resources>
    <integer name="columns">2</integer>
    <bool name="wide">true</bool>
</resources>
