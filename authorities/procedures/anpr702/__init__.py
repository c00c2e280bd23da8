"""ANPR 702: a Track Work Authority with one Network Control Officer, protected before its issue."""
