CREATE TABLE products (code TEXT PRIMARY KEY, name TEXT NOT NULL, cents INTEGER NOT NULL);
CREATE TABLE sales (id INTEGER PRIMARY KEY, cents INTEGER NOT NULL);
-- What the customer has scanned. It is stored, so that it outlasts a crash and an update.
CREATE TABLE basket (id INTEGER PRIMARY KEY, code TEXT NOT NULL REFERENCES products);

INSERT INTO products VALUES
    ('bag', 'Paper bag', 20),
    ('2000000000015', 'Apples', 249),
    ('2000000000022', 'Bread', 320),
    ('2000000000039', 'Coffee', 599);
