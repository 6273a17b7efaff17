"""A search for the gains that suit the user's recordings, checked on data that it did not see."""
