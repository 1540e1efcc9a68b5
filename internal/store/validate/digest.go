package validate

import (
	"hash/maphash"
	"math/rand/v2"
)

// digest stands for some values. It is two hashes under keys drawn at random
// for each pass, so nobody can choose rows that collide, and among a trillion
// rows a collision has odds below one in 10^14. The keys are never stored.
type digest struct{ high, low uint64 }

type hasher struct {
	high, low maphash.Seed
	salt      uint64
}

func newHasher() hasher {
	return hasher{high: maphash.MakeSeed(), low: maphash.MakeSeed(), salt: rand.Uint64()}
}

// number returns a digest that holds n itself, and so never collides with another's.
func (h *hasher) number(n uint64) digest {
	x := (n ^ h.salt) * golden
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return digest{high: (x ^ x>>32) * 0xd6e8feb86659fd93, low: n}
}

func (h *hasher) sum(data []byte) digest {
	return digest{high: maphash.Bytes(h.high, data), low: maphash.Bytes(h.low, data)}
}
