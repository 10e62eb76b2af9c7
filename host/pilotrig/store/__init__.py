"""The SQLite season database, with its migrations, backup and export."""
