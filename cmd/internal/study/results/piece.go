package results

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"

	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// A Piece is a finished point. Only a baseline keeps its samples.
type Piece struct {
	Program Program `json:"program"`
	experiment.Outcome
	// Search is the result of optimize, in place of a point.
	Search *optimize.Result `json:"search,omitempty"`
}

// piecesPerDir keeps a folder short enough for any file system to list.
const piecesPerDir = 1000

// pointPath returns the folder of a point's replications. Its piece lies beside it.
func (f *Folder) pointPath(point int) string {
	return f.Path(piecesDir, strconv.Itoa(point/piecesPerDir), strconv.Itoa(point))
}

// header returns a piece's first line. Its checksum covers the study and the point
// too, so a piece that was copied to the wrong place counts as damaged.
func (f *Folder) header(point int, body []byte) []byte {
	return fmt.Appendf(nil, "sojourn piece %d %s", Format, digest(fmt.Appendf(nil, "%s %d\n", f.Record.ID, point), body))
}

// read returns the body of a point's piece, or nil and whether the piece is damaged.
func (f *Folder) read(point int) (body []byte, damaged bool) {
	data, err := os.ReadFile(f.pointPath(point) + ".piece")
	header, body, _ := bytes.Cut(data, []byte("\n"))
	if err != nil || !bytes.Equal(header, f.header(point, body)) {
		return nil, !errors.Is(err, fs.ErrNotExist)
	}
	return body, false
}

// HasPiece reports whether a point has a sound piece, or a damaged one.
func (f *Folder) HasPiece(point int) (sound, damaged bool) {
	body, damaged := f.read(point)
	return body != nil, damaged
}

// Load returns a point's piece, or nil if it has no sound one.
func (f *Folder) Load(point int) *Piece {
	piece := new(Piece)
	if body, _ := f.read(point); jsonv1.Unmarshal(body, piece) != nil {
		return nil
	}
	return piece
}

// Save stores a point's piece, and drops its replications. Its messages are made portable, so that the
// results do not depend on where the study lies.
func (f *Folder) Save(point int, piece Piece, portable *strings.Replacer) error {
	piece.Program = f.Program
	texts := json.MarshalFunc(func(text string) ([]byte, error) { return jsonv1.Marshal(portable.Replace(text)) })
	body, err := json.Marshal(piece, jsonv1.DefaultOptionsV1(), json.WithMarshalers(texts))
	if err != nil {
		return err
	}
	body = append(body, '\n')
	path := f.pointPath(point)
	if err := f.Store(path+".piece", bytes.Join([][]byte{f.header(point, body), body}, []byte("\n")), false); err != nil {
		return err
	}
	_ = os.RemoveAll(path) // what another shard is adding would only take up room
	return nil
}

// Count returns how many pieces there are, sound or not. It reads no file, so it is
// cheap enough for a progress bar on a shared file system.
func (f *Folder) Count() int {
	pieces, _ := fs.Glob(os.DirFS(f.Path(piecesDir)), "*/*.piece") // the pattern is sound
	return len(pieces)
}

// Complete reports whether every point has a sound piece. It reads none until all are there.
func (f *Folder) Complete() bool {
	complete := f.Count() >= f.Record.Points
	for i := 0; complete && i < f.Record.Points; i++ {
		complete, _ = f.HasPiece(i)
	}
	return complete
}

// Result returns that of a search, or nil if it has none. Or it joins the pieces of a sweep, and is marked as
// partial if any is missing. The error is the one that the study's command would end with; the result stands.
func (f *Folder) Result() (*optimize.Result, error) {
	r := f.Record
	if r.Study.Command == experiment.Optimize {
		if piece := f.Load(0); piece != nil {
			return piece.Search, piece.Err()
		}
		return nil, errors.New("the search is not finished")
	}
	joined := validation.Report{
		Schema: validation.Schema, Command: r.Study.Command, Model: r.Study.Model, Swept: r.Swept,
		TimeUnit: r.TimeUnit, RateUnit: r.RateUnit, Shown: r.Shown, Points: []validation.Point{},
	}
	for i := 0; r.Swept == nil && i < len(r.Study.Sweep); i++ {
		joined.Swept = append(joined.Swept, r.Study.Sweep[i].Name)
	}
	var outcomes []experiment.Outcome
	for i := range r.Points {
		if piece := f.Load(i); piece != nil {
			if piece.Program != r.Program {
				warning := fmt.Sprintf("computed by %v, though the study was begun by %v", piece.Program, r.Program)
				piece.Point.Warnings = append(piece.Point.Warnings, warning)
			}
			outcomes = append(outcomes, piece.Outcome)
		}
	}
	joined.Partial = len(outcomes) < r.Points
	ended := experiment.Join(&joined, outcomes)
	return &optimize.Result{Report: joined}, ended
}
