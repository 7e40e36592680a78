package ledger

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// DefaultSupply is the supply of a ledger whose founder names none.
const DefaultSupply utxo.Amount = 1<<32 - 1

type genesisFile struct {
	Height        int64          `json:"block_height"`
	Hash          utxo.Hash      `json:"block_hash"`
	Timestamp     string         `json:"timestamp"`
	Supply        utxo.Amount    `json:"initial_supply"`
	Unit          string         `json:"unit"`
	Distributions []distribution `json:"distributions"`
}

type distribution struct {
	Owner  string      `json:"owner"`
	Amount utxo.Amount `json:"amount"`
	Unit   string      `json:"unit"`
	ID     utxo.Hash   `json:"txid"`
}

// A Holding is a first holder's share of the supply.
type Holding struct {
	Owner  string
	Amount utxo.Amount
}

func (h Holding) coin() utxo.Coin {
	c := utxo.Coin{Owner: h.Owner, Amount: h.Amount}
	c.ID = sha256.Sum256([]byte(h.Owner + h.Amount.String() + c.Nonce.String()))
	return c
}

// A Genesis is all that a founder decides.
type Genesis struct {
	Time     time.Time
	Holdings []Holding // their sum is the supply
	Keys     Keys
	Accounts Accounts
	Policy   Policy
}

// Edits returns the files of the genesis commit, or an error if an audit
// would not accept them.
func (g Genesis) Edits() ([]object.Edit, error) {
	file := genesisFile{Timestamp: g.Time.UTC().Format(time.RFC3339), Unit: utxo.Unit}
	var edits []object.Edit
	for _, h := range g.Holdings {
		c := h.coin()
		data, err := utxo.Format(c)
		if err := cmp.Or(err, g.Policy.CheckOwner(c.Owner), g.Policy.checkExists(c.Owner)); err != nil {
			return nil, err
		}
		if file.Supply, err = file.Supply.Add(h.Amount); err != nil {
			return nil, err
		}
		file.Distributions = append(file.Distributions, distribution{c.Owner, c.Amount, utxo.Unit, c.ID})
		edits = append(edits, object.Edit{Path: g.Policy.Format.CoinPath(c.ID), Data: data})
	}
	if g.Keys.Len() == 0 {
		return nil, errors.New("a ledger needs at least one validator")
	}
	lists := []object.Edit{
		{Path: GenesisPath, Data: strictjson.Marshal(file)},
		{Path: KeysPath, Data: FormatKeys(g.Keys)},
		{Path: AccountsPath, Data: FormatAccounts(g.Accounts)},
		{Path: PolicyPath, Data: FormatPolicy(g.Policy)},
	}
	for _, e := range lists {
		if len(e.Data) > MaxListSize {
			return nil, fmt.Errorf("%s would pass %d bytes; found the ledger with fewer holders, and pay the rest", e.Path, MaxListSize)
		}
	}
	_, errGenesis := parseGenesis(lists[0].Data)
	_, errKeys := g.Policy.parseKeys(lists[1].Data)
	_, errAccounts := g.Policy.parseAccounts(lists[2].Data)
	if err := errors.Join(errGenesis, errKeys, errAccounts, g.Policy.check(), g.Policy.checkVoters(g.Keys), CheckKeys(g.Keys)); err != nil {
		return nil, err
	}
	return append(edits, lists...), nil
}

// parseGenesis returns the coins that genesis.json hands out, by txid.
func parseGenesis(data []byte) (map[utxo.Hash]utxo.Coin, error) {
	var g genesisFile
	if err := strictjson.Unmarshal(data, &g); err != nil {
		return nil, err
	}
	if g.Height != 0 || g.Hash != (utxo.Hash{}) || g.Unit != utxo.Unit || g.Supply.Check() != nil {
		return nil, fmt.Errorf("it needs a block_height of 0, a block_hash of zeros, a supply from 1 to %d and the unit %s", utxo.MaxAmount, utxo.Unit)
	}
	coins := map[utxo.Hash]utxo.Coin{}
	var total utxo.Amount
	for _, d := range g.Distributions {
		c := utxo.Coin{ID: d.ID, Owner: d.Owner, Amount: d.Amount}
		if d.Unit != utxo.Unit {
			return nil, fmt.Errorf("the share of %.50q is not in %s", d.Owner, utxo.Unit)
		}
		if twin, ok := coins[c.ID]; ok {
			return nil, fmt.Errorf("the shares of %.50q and %.50q would have one txid; change an amount", twin.Owner, c.Owner)
		}
		var err error
		if total, err = total.Add(d.Amount); err != nil {
			return nil, err
		}
		coins[c.ID] = c
	}
	if total != g.Supply {
		return nil, fmt.Errorf("it hands out %d GTC of a supply of %d", total, g.Supply)
	}
	return coins, nil
}

// JudgeGenesis returns the coins of a ledger's first state, or a refusal
// unless they are exactly those of its genesis.json.
func JudgeGenesis(s *State) ([]utxo.Coin, error) {
	file, err := s.stat(GenesisPath)
	if err != nil {
		return nil, err
	}
	want, err := ReadFile(s.objects, GenesisPath, file, MaxListSize, parseGenesis)
	if err != nil {
		return nil, blame(RuleGenesis, err)
	}
	var coins []utxo.Coin
	for f, err := range s.objects.Files(s.tree, CoinsDir) {
		if err != nil {
			return nil, err
		}
		if IsPlaceholder(f.Path) {
			continue
		}
		c, err := s.Policy.Format.ReadCoin(s.objects, f.Path, f.New)
		if err != nil {
			return nil, blame(RuleGenesis, err)
		}
		share := want[c.ID]
		if share.Height = c.Height; share != c {
			return nil, Refuse(RuleGenesis, "the coin %s is not one that %s hands out", c.ID, GenesisPath)
		}
		// Founders of Python ledgers worked the txid out by hand, and that of the
		// first such ledger is off. It is only a name, so nothing rests on it.
		if derived := (Holding{c.Owner, c.Amount}).coin().ID; s.HasPolicy && c.ID != derived {
			return nil, Refuse(RuleGenesis, "the coin of %s must have the txid %s", c.Owner, derived)
		}
		if err := cmp.Or(s.Policy.CheckOwner(c.Owner), s.Policy.checkExists(c.Owner)); err != nil {
			return nil, Refuse(RuleGenesis, "%v", err)
		}
		coins = append(coins, c)
	}
	taken, err := s.takenRules2Dir()
	if err != nil {
		return nil, err
	}
	if taken != "" && s.Policy.Rules >= Rules2 {
		return nil, Refuse(RuleGenesis, "under rules 2 a genesis cannot hold %.120q", taken)
	}
	// A signer with no key would be whoever came to register that name.
	if err := (Policy{Funds: s.Policy.Funds}).checkVoters(s.Keys); err != nil {
		return nil, Refuse(RuleGenesis, "%v", err)
	}
	if len(coins) != len(want) {
		return nil, Refuse(RuleGenesis, "%s hands out %d coins, and there are %d", GenesisPath, len(want), len(coins))
	}
	return coins, nil
}
