from coevo_client.cli import main

main()
