"""What each library's documentation promises, as one `entry.BuiltIn` for each call and option.

A documented limit is declared in the entry's conventions and said in its `limit`. A fault never is.
"""
