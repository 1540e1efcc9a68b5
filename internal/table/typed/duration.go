package typed

import (
	"bytes"
	"fmt"
)

// AppendDuration spells a length of time as hours, minutes and seconds, such as 36:00:00 or
// -00:01:30.5. It is given as a number of ticks, perSecond of which make a second.
func AppendDuration(dst []byte, ticks int64, perSecond uint64) []byte {
	size := uint64(ticks)
	if ticks < 0 {
		dst = append(dst, '-')
		size = -size
	}
	seconds := size / perSecond
	dst = fmt.Appendf(dst, "%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	nanoseconds := size % perSecond * (1e9 / perSecond)
	if nanoseconds == 0 {
		return dst
	}
	return bytes.TrimRight(fmt.Appendf(dst, ".%09d", nanoseconds), "0")
}
