from optiscope.cli import main

main()
