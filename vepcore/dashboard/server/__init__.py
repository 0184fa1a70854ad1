"""What a shared server needs: access, the cache, private folders and reachable files."""
