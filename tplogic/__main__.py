from tplogic.cli.main import main

raise SystemExit(main())
