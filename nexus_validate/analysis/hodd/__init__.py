"""The five-sector model of Kenya that Hodd (1974) designed, on a user's annual series."""
