package results

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

const (
	// A finished replication waits this long for others to share its file. A point
	// that is quicker writes none.
	patience = 250 * time.Millisecond
	// maxPending is the most bytes that wait.
	maxPending = 16 << 20

	// In a file each replication has its number and length, its checksum, then its data.
	frameBytes = 8 + sha256.Size
)

// Replications keeps the finished replications of one point. It is a sim.Archive.
type Replications struct {
	folder *Folder
	point  int
	wants  func(replication int) bool
	stored map[int]place // when it was opened; memory holds no data

	mu      sync.Mutex
	pending []byte
	timer   *time.Timer
	err     error
}

type place struct {
	file   string
	offset int64
}

// Replications finds a point's sound replications. Of the others, those that wants
// accepts are to be run. The caller must Close it.
func (f *Folder) Replications(point int, wants func(replication int) bool) *Replications {
	r := &Replications{folder: f, point: point, wants: wants, stored: map[int]place{}}
	files, _ := os.ReadDir(f.pointPath(point)) // what cannot be read is run again
	for _, file := range files {
		at := place{file: filepath.Join(f.pointPath(point), file.Name())}
		r.scan(at, func(replication int, data []byte) bool {
			r.stored[replication] = at
			at.offset += int64(frameBytes + len(data))
			return true
		})
	}
	return r
}

// checksum covers the program too, so the replications of one point are never of two builds.
func (r *Replications) checksum(replication int, data []byte) []byte {
	hash := sha256.New()
	fmt.Fprintf(hash, "%s %d %d %v\n", r.folder.Record.ID, r.point, replication, r.folder.Program)
	hash.Write(data)
	return hash.Sum(nil)
}

// scan visits a file's replications from a place on, up to the first that is damaged.
func (r *Replications) scan(from place, visit func(replication int, data []byte) bool) {
	f, err := os.Open(from.file)
	if err != nil {
		return
	}
	defer f.Close() //nolint:errcheck // nothing was written
	in := bufio.NewReader(io.NewSectionReader(f, from.offset, 1<<62))
	for {
		var frame [frameBytes]byte
		if _, err := io.ReadFull(in, frame[:]); err != nil {
			return
		}
		replication, length := int(binary.BigEndian.Uint32(frame[:])), int64(binary.BigEndian.Uint32(frame[4:]))
		data, err := io.ReadAll(io.LimitReader(in, length)) // a damaged length allocates nothing
		if err != nil || !bytes.Equal(frame[8:], r.checksum(replication, data)) || !visit(replication, data) {
			return
		}
	}
}

// Has reports whether a replication is stored.
func (r *Replications) Has(replication int) bool {
	_, ok := r.stored[replication]
	return ok
}

// Load returns a stored replication, or nil.
func (r *Replications) Load(replication int) (data []byte) {
	if at, ok := r.stored[replication]; ok {
		r.scan(at, func(_ int, found []byte) bool {
			data = found
			return false
		})
	}
	return data
}

// Wants says whether to run a replication that is not stored.
func (r *Replications) Wants(replication int) bool { return r.wants(replication) }

// Save stores a replication soon. Its error may be that of an earlier one.
func (r *Replications) Save(replication int, data []byte) error {
	sum := r.checksum(replication, data)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pending == nil {
		r.timer = time.AfterFunc(patience, func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.flush()
		})
	}
	r.pending = binary.BigEndian.AppendUint32(r.pending, uint32(replication))
	r.pending = binary.BigEndian.AppendUint32(r.pending, uint32(len(data)))
	r.pending = append(append(r.pending, sum...), data...)
	if len(r.pending) > maxPending {
		r.flush()
	}
	return r.err
}

func (r *Replications) flush() {
	if r.pending != nil && r.err == nil {
		r.err = r.folder.Store(filepath.Join(r.folder.pointPath(r.point), rand.Text()+".replications"), r.pending, false)
		if sound, _ := r.folder.HasPiece(r.point); sound && errors.Is(r.err, fs.ErrNotExist) {
			r.err = nil // another process has just finished the point, and dropped the folder
		}
	}
	r.drop()
}

func (r *Replications) drop() {
	r.pending = nil
	if r.timer != nil {
		r.timer.Stop()
	}
}

// Close stores the replications that wait, unless the point is finished and needs
// none. It returns the first error in storing any.
func (r *Replications) Close(finished bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if finished {
		r.drop()
	}
	r.flush()
	return r.err
}
