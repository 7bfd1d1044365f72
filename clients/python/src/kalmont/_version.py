# Generated from the table of operations by `npm run clients`. Do not edit.

VERSION = "0.1.0"
PROTOCOL = 1
