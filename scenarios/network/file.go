package network

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// version is that of the newest file format.
const version = 1

var (
	networkKeys = []string{"version", "arrival-rate", "interarrival", "population", "think", "entry", "stations"}
	stationKeys = []string{"service", "servers", "discipline", "limit", "next"}
)

// Read returns the network in a YAML file. Times with units are in seconds. Its
// errors give the file and the line, and match analytic.ErrInput.
func Read(path string) (Params, error) {
	var f file
	err := f.read(new(model.Reader), path)
	if err == nil {
		_, err = layOut(f.Params)
	}
	if err = f.locate(err); err != nil && !errors.Is(err, analytic.ErrInput) {
		err = &model.ParamError{Param: "file", Err: err}
	}
	return f.Params, err
}

// A file is a network as it was written, and where.
type file struct {
	Params
	lines map[string]yamlfile.Position // by setting, as in cpu.next.disk
}

// locate puts a fault in one of the file's settings at its line.
func (f *file) locate(err error) error {
	if fault, ok := errors.AsType[*model.ParamError](err); ok {
		if at, written := f.lines[fault.Param]; written {
			return &model.ParamError{Param: "file", Err: at.Errorf("%s: %w", fault.Param, fault.Err)}
		}
	}
	return err
}

func (f *file) read(r *model.Reader, name string) error {
	path := r.Path(name)
	if info, err := os.Stat(path); path == "-" || err == nil && info.Mode()&os.ModeNamedPipe != 0 {
		return fmt.Errorf("%s: a network is read once for each point, so it cannot come from a pipe; save it to a file", path)
	}
	root, err := yamlfile.Read(path)
	if err != nil {
		return err
	}
	if err := root.Want(yamlfile.Map, "a network"); err != nil {
		return err
	}
	if v := root.Get("version"); v != nil {
		if n, err := model.ParseInt(v.Text); err != nil || n != version {
			return v.Errorf("version %.20q is not known; this release reads version %d", v.Text, version)
		}
	}
	// Data files are named from the network's own folder.
	defer func(dir string) { r.Dir = dir }(r.Dir)
	r.Dir = filepath.Dir(path)
	f.lines = map[string]yamlfile.Position{"arrival-rate": root.Position, "entry": root.Position, "stations": root.Position}
	for _, field := range root.Fields {
		switch field.Key {
		case "version":
		case "entry":
			f.Entry, err = field.Value.Text, field.Value.Want(yamlfile.Scalar, "entry")
		case "stations":
			err = f.readStations(r, field.Value)
		default:
			if strings.HasPrefix(field.Key, "x-") { // a place for anchors
				continue
			}
			err = readSetting(r, f.declare, "", field, networkKeys)
		}
		if f.lines[field.Key] = field.Position; err != nil {
			return err
		}
	}
	return nil
}

func (f *file) readStations(r *model.Reader, stations *yamlfile.Node) error {
	if err := stations.Want(yamlfile.Map, "stations"); err != nil {
		return err
	}
	for _, named := range stations.Fields {
		s, prefix := Station{Name: named.Key, Next: map[string]float64{}}, named.Key+"."
		if err := named.Value.Want(yamlfile.Map, fmt.Sprintf("station %.60q", s.Name)); err != nil {
			return err
		}
		f.lines["stations."+s.Name], f.lines[prefix+"service"] = named.Position, named.Position
		for _, field := range named.Value.Fields {
			var err error
			if f.lines[prefix+field.Key] = field.Position; field.Key == "next" {
				err = f.readNext(&s, field.Value)
			} else {
				err = readSetting(r, s.declare, prefix, field, stationKeys)
			}
			if err != nil {
				return err
			}
		}
		f.Stations = append(f.Stations, s)
	}
	return nil
}

// readNext reads a map of probabilities, or the one station that every job goes on to.
func (f *file) readNext(s *Station, next *yamlfile.Node) (err error) {
	setting := s.Name + ".next"
	switch next.Kind {
	case yamlfile.Scalar:
		s.Next[next.Text], f.lines[setting+"."+next.Text] = 1, next.Position
	case yamlfile.List:
		return next.Want(yamlfile.Map, setting)
	}
	for _, route := range next.Fields {
		name := setting + "." + route.Key
		if err := wantValue(route, name); err != nil {
			return err
		}
		f.lines[name] = route.Position
		if s.Next[route.Key], err = model.ParseNumber(route.Value.Text); err != nil {
			return route.Errorf("%s: the probability %w", name, err)
		}
	}
	return nil
}

// readSetting reads one value as the command line would.
func readSetting(r *model.Reader, declare func(*model.Flags), prefix string, field yamlfile.Field, keys []string) error {
	if !slices.Contains(keys, field.Key) {
		if err := splitValue(field); err != nil {
			return err
		}
		return field.Errorf("unknown setting %.260q%s", prefix+field.Key, model.Suggest(field.Key, keys))
	}
	if err := wantValue(field, prefix+field.Key); err != nil {
		return err
	}
	if _, err := set(r, declare, field.Key, field.Value.Text); err != nil {
		return field.Errorf("%s%s: %w", prefix, field.Key, err)
	}
	return nil
}

// set reads the text of one declared setting, and leaves the others as they are.
func set(r *model.Reader, declare func(*model.Flags), key, text string) (model.Value, error) {
	flags := new(model.Flags)
	declare(flags)
	values, err := flags.Read(r, []model.Setting{{Name: key, Text: text}})
	if fault, ok := errors.AsType[*model.ParamError](err); ok {
		err = fault.Err
	}
	return values[key], err
}

func wantValue(field yamlfile.Field, name string) error {
	if err := splitValue(field); err != nil {
		return err
	}
	return field.Value.Want(yamlfile.Scalar, name)
}

// splitValue explains the keys without values that two slips leave inside braces.
func splitValue(field yamlfile.Field) error {
	_, notNumber := model.ParseNumber(field.Key)
	switch {
	case field.Value.Kind != yamlfile.Empty:
	case strings.Contains(field.Key, ":"):
		return field.Errorf("%.60q has no value; a colon needs a space after it", field.Key)
	case notNumber == nil:
		return field.Errorf("%.60q stands alone after a comma; write decimals with a point, and no thousands marks", field.Key)
	}
	return nil
}
