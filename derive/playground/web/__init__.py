"""The front end. Its files go into the site as they are."""
