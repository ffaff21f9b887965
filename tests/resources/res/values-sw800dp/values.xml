<resources>
    <integer name="columns">3</integer>
</resources>
