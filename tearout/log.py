"""Where the program's messages go. The command line prints them; a script may configure them."""

import logging

log = logging.getLogger("tearout")
