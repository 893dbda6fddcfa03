from gramless.cli.main import main

main()
