package ledger

// Voters says who must approve a proposal. Package vote works out their names
// and counts them. It opens no ballot for the zero value.
type Voters int

// Those who can be asked.
const (
	// Nobody is asked.
	Nobody Voters = iota + 1
	// TheAuthor decides alone.
	TheAuthor
	// TheFundSigners decide for the verdict's fund, by its threshold.
	TheFundSigners
	// ACommittee is drawn from the validators.
	ACommittee
	// TheQuorum of the validators decides.
	TheQuorum
	// TheHighQuorum of the validators decides.
	TheHighQuorum
)

// VotersFor returns who must approve a valid proposal. The registers are those
// before its block.
func (r *Registers) VotersFor(v *Verdict) Voters {
	rules, known := kinds[v.Kind]
	if !known {
		return 0
	}
	return rules.voters(r, v)
}

// only is for a kind whose voters are always the same.
func only(voters Voters) func(*Registers, *Verdict) Voters {
	return func(*Registers, *Verdict) Voters { return voters }
}

func transferVoters(r *Registers, v *Verdict) Voters {
	switch {
	case v.Fund != nil:
		return TheFundSigners
	case r.Policy.TransferApproval == BySender:
		return TheAuthor
	}
	return ACommittee
}

// payerVoters asks no committee: anyone may decide not to pay, and a bounty is its arbiter's to close.
func payerVoters(_ *Registers, v *Verdict) Voters {
	if v.Fund != nil {
		return TheFundSigners
	}
	return TheAuthor
}

func registrationVoters(_ *Registers, v *Verdict) Voters {
	switch {
	case v.Claims:
		return TheHighQuorum
	case v.Key != nil && v.Key.NamesCoin():
		return Nobody // the judge has checked the coin, and that the policy takes one
	}
	return TheQuorum
}

// policyVoters lets the quorum adopt a ledger of the Python tools, which has no policy yet.
func policyVoters(r *Registers, v *Verdict) Voters {
	if r.HasPolicy || v.Moves {
		return TheHighQuorum
	}
	return TheQuorum
}
