package model

import (
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// An Offer is a setting that a user could give, for a form to show.
type Offer struct {
	Name string // in full, as in db.servers
	// Text is the value that a file gives it, if any.
	Text string
	// Param is nil for a number that the file names.
	Param *Param
}

// Offers replaces the list that [Model.Offers] gives, for a model whose settings come from
// a file. The function is called once the parameters have been read.
func (f *Flags) Offers(list func() []Offer) { f.offers = list }

// Offers returns every setting that could change the system that some settings describe.
func (m *Model) Offers(r *notation.Reader, settings []notation.Setting) (offers []Offer, err error) {
	f := m.Flags()
	if f.offers == nil {
		for _, p := range f.params {
			offers = append(offers, Offer{Name: p.Name, Param: p})
		}
		return offers, nil
	}
	isPart := func(s notation.Setting) bool { return strings.Contains(s.Name, ".") }
	if _, err := f.Read(r, slices.DeleteFunc(slices.Clone(settings), isPart)); err != nil {
		return nil, err
	}
	return f.offers(), nil
}
