package memory

import (
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAUlimitLeavesWhatIsNotYetTaken(t *testing.T) {
	const ceiling, taken = 1 << 40, 256 << 20
	for flag, resource := range map[string]int{"ulimit -v": unix.RLIMIT_AS, "ulimit -d": unix.RLIMIT_DATA} {
		t.Run(flag, func(t *testing.T) {
			var before unix.Rlimit
			if unix.Getrlimit(resource, &before) != nil || len(Ulimits()) > 0 || unix.Setrlimit(resource, &unix.Rlimit{Cur: ceiling, Max: before.Max}) != nil {
				t.Skip("a limit is set already, or none can be")
			}
			defer unix.Setrlimit(resource, &before) //nolint:errcheck // It could be set before.
			first := Ulimits()[0]
			block, err := unix.Mmap(-1, 0, taken, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
			if err != nil {
				t.Fatal(err)
			}
			defer unix.Munmap(block) //nolint:errcheck // It was mapped above.
			all := Limits()
			if then := all[len(all)-1]; first.Bytes >= ceiling || then.Bytes > first.Bytes-taken*9/10 || !strings.Contains(then.Name, flag) {
				t.Errorf("%+v became %+v", first, then)
			}
		})
	}
}
