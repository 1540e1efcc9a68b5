# The race detector needs a C compiler.
apt_install git gcc libc6-dev

# The peers that the SAT solver and the optimiser are tested against.
apt_install cadical coinor-cbc
