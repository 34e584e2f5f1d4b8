"""BER and Z39.50 PDUs, with no sockets."""
