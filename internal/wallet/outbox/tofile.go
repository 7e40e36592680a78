package outbox

import "github.com/gitcoin/gitcoin/internal/wallet/route"

// ToFile returns the outbox that the run would have if its user had named a certain file.
func (o *Outbox) ToFile(path string) *Outbox {
	routes := *o.Routes
	routes.Slips = route.ToFile(o.Journal, path)
	other := *o
	other.Routes = &routes
	other.Out = path
	return &other
}
