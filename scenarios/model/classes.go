package model

import (
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// classesParam names the file, and classLists the parameters that its columns stand for.
const classesParam = "classes"

var classLists = [...]string{"need", "share", "service"}

// Classes declares --classes FILE, a table that gives the parameters need, share and service.
// Settings such as need.2 then change its entries as they would those of the lists.
func (f *Flags) Classes(meaning string) *Param {
	return f.Func(classesParam, "FILE", meaning, func(_ *notation.Reader, text string) (notation.Value, error) {
		return notation.Texts(text), nil
	})
}

// withClasses adds the settings that a table of classes stands for, and returns their names.
func (f *Flags) withClasses(r *notation.Reader, settings []notation.Setting) (all []notation.Setting, added []string, err error) {
	var file *notation.Setting
	for i, s := range settings {
		if s.Name == classesParam {
			file = &settings[i]
		}
	}
	if file == nil || f.Lookup(classesParam) == nil {
		return settings, nil, nil
	}
	for _, s := range settings {
		if slices.Contains(classLists[:], s.Name) || s.Name == "trace" {
			return nil, nil, Errorf(classesParam, "cannot be given with --%s; keep one", s.Name)
		}
	}
	table, err := r.Classes(file.Text)
	if err != nil {
		return nil, nil, &ParamError{Param: classesParam, Err: err}
	}
	all = slices.Clone(settings)
	for i, entries := range [...][]string{table.Need, table.Share, table.Service} {
		all = append(all, notation.Setting{Name: classLists[i], Text: strings.Join(entries, ",")})
	}
	return all, classLists[:], nil
}
