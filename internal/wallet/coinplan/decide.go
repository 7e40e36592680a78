package wallet

// A fate is what has become of a payment that an earlier run began.
type fate int

const (
	void     fate = iota // other transfers have spent its coins
	lapsed               // closed, expired or refused, and yet its coins are unspent
	unposted             // signed and valid, and not proposed yet
	pending              // proposed, and on its way
	stranded             // it lacks a coin that no block has made, and nothing can be made to conflict with it
	landed
	mirrored // the same coins have moved, through a proposal that was not its own
)

// A move is what a run does about such a payment. Where there are several, the
// most cautious move wins, which is the last of these.
type move int

const (
	pay     move = iota // leave it be, and make another
	replace             // sign it anew, with the same coins
	resume              // go on with what was signed
	ask
)

// A precedent is an earlier payment of the same amounts to the same people.
type precedent struct {
	fate fate
	// reported says that a run told the user of it, and ended well.
	reported bool
	// fresh says that a run worked on it minutes ago.
	fresh bool
	// id and again are what its run was given.
	id    string
	again bool
}

// goOn is the move that finishes a payment.
func (f fate) goOn() move {
	if f <= lapsed {
		return replace
	}
	return resume
}

// decide says what a run that was given an id, or again, or neither, does about a precedent.
func decide(p precedent, id string, again bool) move {
	rerun := again && p.again && !p.reported
	another := id != "" || again && !rerun
	switch {
	case id != "" && id == p.id && p.fate == mirrored:
		return ask
	case id != "" && id == p.id:
		return p.fate.goOn()
	case p.id != "" && (id != "" || again || p.fate == void), p.reported && p.fate == landed:
		return pay
	case p.id != "":
		return ask
	case p.fate < pending && another:
		return replace
	case p.fate < pending:
		// Whichever the user means, this run makes one payment.
		return p.fate.goOn()
	case another:
		return pay
	case p.fresh:
		return resume
	}
	return ask
}
