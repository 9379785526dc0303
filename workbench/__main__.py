from workbench.cli import main

try:
    main()
finally:
    # An interrupt that passed through `exec`, as in many imports, would make `python -m` end by the signal even though
    # it was handled. Another `exec` clears that mark, so the command's own status stands.
    exec("")
