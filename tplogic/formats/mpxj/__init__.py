"""MPP and the other project formats that MPXJ reads, by way of the XML that it writes."""
