// Run by .ci/framings, in this folder. Checks our framings against programs that we did not write.
using Capsule.Agreement;

var random = new Random(1);
Peers.Crcmod(random);
Peers.Cobs(random);
Gpsd.Nmea(random);
Gpsd.Ubx(random);
