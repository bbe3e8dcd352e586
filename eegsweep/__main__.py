from eegsweep.cli import main

main()
