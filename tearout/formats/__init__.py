"""Every file that Tearout reads, and the ways in which it writes one."""
