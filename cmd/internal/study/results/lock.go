package results

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A Role is what a process does in a folder. No two have the same role at once, and
// Whole excludes all others.
type Role string

// The roles other than a shard's.
const (
	Whole  Role = "run"
	Merge  Role = "merge"
	Submit Role = "submit"
)

// ShardRole returns the role of shard i of n.
func ShardRole(i, n int) Role { return Role(fmt.Sprintf("shard-%d-of-%d", i, n)) }

func (f *Folder) lockFile(name string) *flock.Flock {
	// NFS grants an exclusive lock only on a file that is open for writing.
	return flock.New(f.Path(locksDir, name+".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// lockless reports whether err says that the file system has no locks, as some of
// those on clusters have not.
func lockless(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

// lock takes a role, or says that the folder is in use.
func (f *Folder) lock(role Role) error {
	if err := os.MkdirAll(f.Path(locksDir), 0o777); err != nil {
		return err
	}
	all, own := f.lockFile("folder"), f.lockFile(string(role))
	f.locks = append(f.locks, all, own)
	try := all.TryRLock
	if role == Whole {
		try = all.TryLock
	}
	free, err := try()
	if free {
		free, err = own.TryLock()
	}
	switch {
	case lockless(err):
		f.Unlocked = true
	case err != nil:
		return err
	case !free:
		return analytic.Invalid("%s is in use by another sojourn; wait for it, or give --out a new folder", f.Dir)
	case role == Whole:
		f.Sweep()
	}
	f.role, err = os.OpenFile(f.Path(locksDir, string(role)+".point"), os.O_CREATE|os.O_RDWR, 0o666)
	return err
}

// alone runs a short step while no other process is in one.
func (f *Folder) alone(step func() error) error {
	lock := f.lockFile("record")
	if err := lock.Lock(); err != nil && !lockless(err) {
		return err
	}
	return errors.Join(step(), lock.Close())
}

const handWidth = 12

// Hold notes the point in hand, or -1 for none. It is a hint, so errors are dropped.
func (f *Folder) Hold(point int) {
	_, _ = f.role.WriteAt(fmt.Appendf(nil, "%*d\n", handWidth-1, point), 0)
}

// Dropped returns the point that the last process in this role had in hand when it
// died, or -1.
func (f *Folder) Dropped() int {
	text := make([]byte, handWidth)
	n, _ := f.role.ReadAt(text, 0) // an empty file holds no point
	point, err := strconv.Atoi(strings.TrimSpace(string(text[:n])))
	if err != nil {
		return -1
	}
	return point
}

// NoteShards records that the study is being run in n shards.
func (f *Folder) NoteShards(n int) error {
	return os.WriteFile(f.Path(locksDir, fmt.Sprintf("%d.shards", n)), []byte("\n"), 0o666)
}

// Shards returns the n that was noted last, or 0.
func (f *Folder) Shards() (shards int) {
	var latest time.Time
	notes, _ := os.ReadDir(f.Path(locksDir)) // without it there are none
	for _, note := range notes {
		count, ok := strings.CutSuffix(note.Name(), ".shards")
		if n, _ := strconv.Atoi(count); ok && n > 0 {
			if info, err := note.Info(); err == nil && info.ModTime().After(latest) {
				shards, latest = n, info.ModTime()
			}
		}
	}
	return shards
}
