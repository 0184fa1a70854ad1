from vepcore.cli import main

main()
