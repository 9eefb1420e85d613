from cardumen_service.cli import main

main()
