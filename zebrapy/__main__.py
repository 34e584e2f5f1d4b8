from zebrapy.cli.main import main

main()
