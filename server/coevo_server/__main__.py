from coevo_server.cli import main

main()
