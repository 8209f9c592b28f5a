"""Reading and writing by path, and the functions that span floors."""
