"""What a run says in the terminal, and how it stops on Ctrl-C."""
