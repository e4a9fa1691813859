package safefile

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// privileged runs test on a thread that ends with it, so that it may change its user or its mounts.
func privileged(t *testing.T, test func() (supported bool)) {
	if os.Geteuid() != 0 {
		t.Skip("only root can set this up")
	}
	supported := make(chan bool, 1)
	go func() {
		defer close(supported)
		runtime.LockOSThread()
		supported <- test()
	}()
	if !<-supported && !t.Failed() {
		t.Skip("the system does not let root set this up")
	}
}

const someone, someGroup = 60001, 60002

// sharedFile returns a file that all may write, in a folder of the given mode.
func sharedFile(t *testing.T, folderMode os.FileMode) string {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.csv")
	must(t, errors.Join(os.WriteFile(path, []byte("the old text"), 0o666), os.Chmod(path, 0o666), os.Chmod(dir, folderMode), os.Chmod(filepath.Dir(dir), 0o755)))
	return path
}

func becomeSomeone() bool {
	_ = unix.Setfsuid(someone)
	now, _ := unix.SetfsuidRetUid(-1)
	return now == someone
}

func TestAFileInAStickyFolderIsOverwritten(t *testing.T) {
	path := sharedFile(t, 0o777|os.ModeSticky)
	privileged(t, func() bool {
		must(t, CheckReplaceable(path))
		if !becomeSomeone() {
			return false
		}
		if err := CheckReplaceable(path); err == nil || !strings.Contains(err.Error(), "only its owner") {
			t.Errorf("the check gave %v", err)
		}
		must(t, errors.Join(Probe(path), Write(path, say("new"))))
		expect(t, path, "new")
		return true
	})
}

func TestABindMountIsOverwrittenAndAFullOneLosesNothing(t *testing.T) {
	path, small := sharedFile(t, 0o700), t.TempDir()
	privileged(t, func() bool {
		if unix.Unshare(unix.CLONE_NEWNS) != nil || unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, "") != nil ||
			unix.Mount("tmpfs", small, "tmpfs", 0, "size=64k") != nil {
			return false
		}
		source := filepath.Join(small, "source")
		must(t, errors.Join(os.WriteFile(source, []byte("the old text"), 0o666), unix.Mount(source, path, "", unix.MS_BIND, "")))
		if err := CheckReplaceable(path); err == nil || !strings.Contains(err.Error(), "mount point") {
			t.Errorf("the check gave %v", err)
		}
		must(t, Write(path, say("new")))
		expect(t, path, "new")
		expect(t, source, "new")

		long := strings.Repeat("long", 1<<20)
		failure, ok := errors.AsType[*Error](Write(path, say(long)))
		if !ok || !errors.Is(failure, syscall.ENOSPC) || !strings.HasSuffix(failure.Error(), failure.SavedAs) {
			t.Fatalf("a full disk gave %v", failure)
		}
		if saved, err := os.ReadFile(failure.SavedAs); err != nil || string(saved) != long {
			t.Errorf("%d bytes were saved: %v", len(saved), err)
		}
		return true
	})
}

func TestAReplacedFileKeepsItsOwnerGroupAndMode(t *testing.T) {
	for _, writer := range []string{"root", "an owner outside the group"} {
		path := sharedFile(t, 0o777)
		privileged(t, func() bool {
			if errors.Join(os.Chown(path, someone, someGroup), os.Chmod(path, 0o640)) != nil || writer != "root" && !becomeSomeone() {
				return false
			}
			must(t, Write(path, say("new")))
			expect(t, path, "new")
			var got unix.Stat_t
			if err := unix.Stat(path, &got); err != nil || got.Uid != someone || got.Gid != someGroup || got.Mode&0o777 != 0o640 {
				t.Errorf("%s left %d:%d with mode %o: %v", writer, got.Uid, got.Gid, got.Mode, err)
			}
			return true
		})
	}
}

func TestAReplacedFileKeepsItsACL(t *testing.T) {
	// The owner and user 1000 may read and write, and no one else.
	const attribute, list = "system.posix_acl_access", "\x02\x00\x00\x00" + "\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x06\x00\xe8\x03\x00\x00" +
		"\x04\x00\x00\x00\xff\xff\xff\xff" + "\x10\x00\x06\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff"
	path := sharedFile(t, 0o700)
	if err := unix.Setxattr(path, attribute, []byte(list), 0); err != nil {
		t.Skip("the file system has no ACLs:", err)
	}
	must(t, Write(path, say("new")))
	got := make([]byte, len(list))
	if _, err := unix.Getxattr(path, attribute, got); err != nil || string(got) != list {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestProbeDeletesOnlyWhatAKilledWriterLeft(t *testing.T) {
	path := sharedFile(t, 0o700)
	left, other, inUse := temporaryName(path), temporaryName(path+"2"), temporaryName(path)
	live, err := Create(path)
	must(t, err)
	if live.HasTemporaryName() {
		inUse = live.temporary
	} else {
		must(t, link(live.File, inUse))
	}
	must(t, errors.Join(os.WriteFile(left, nil, 0o666), os.WriteFile(other, nil, 0o666), Probe(path)))
	for name, stays := range map[string]bool{left: false, other: true, inUse: true, path: true} {
		if _, err := os.Stat(name); (err == nil) != stays {
			t.Errorf("%s: %v", name, err)
		}
	}
	must(t, live.Close())
}
