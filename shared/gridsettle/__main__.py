from gridsettle.cli import main

main()
