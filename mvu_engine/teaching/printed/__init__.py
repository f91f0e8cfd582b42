"""Methods exactly as the survey prints them. They are here to show what goes wrong."""
