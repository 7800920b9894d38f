"""What any program needs: checks of arguments, files, the cache folder, threads, warnings and progress."""
