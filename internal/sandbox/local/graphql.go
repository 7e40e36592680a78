package local

import (
	"encoding/base64"
	"net/http"
	"regexp"
	"strconv"
	"strings"
)

// OpGraphQL is the operation of a GraphQL query. GitHub's OpenAPI document has none.
const OpGraphQL = "graphql"

// The forge knows three queries, which stand here with no spaces.
const (
	editsQuery   = "query($ids:[ID!]!){nodes(ids:$ids){...onIssueComment{idlastEditedAt}}}"
	closingQuery = "query($owner:String!,$name:String!,$number:Int!){" +
		"repository(owner:$owner,name:$name){issue(number:$number){" +
		"timelineItems(itemTypes:[CLOSED_EVENT],last:1){nodes{...onClosedEvent{closer{" +
		"...pull...onCommit{associatedPullRequests(first:1){nodes{...pull}}}}}}}}}}" +
		"fragmentpullonPullRequest{urlmergedauthor{...person}}fragmentpersononUser{logindatabaseId}"
)

var (
	personField = regexp.MustCompile(`([a-z]\d+):(user\(login|node\(id):"([^"]*)"\)\{\.\.\.person\}`)
	peopleQuery = regexp.MustCompile(`^query\{(?:` + personField.String() + `)+\}fragmentpersononUser\{logindatabaseId\}$`)
)

// query says when comments were last edited, who people are, or what closed an
// issue. As on GitHub, a query that fails is answered with 200.
func (c *call) query() answer {
	var in struct {
		Query     string `json:"query"`
		Variables struct {
			IDs    []string `json:"ids"`
			Owner  string   `json:"owner"`
			Name   string   `json:"name"`
			Number int      `json:"number"`
		} `json:"variables"`
	}
	switch {
	case c.who.account == nil:
		return c.who.denial(reads())
	case !c.decode(&in):
		return badJSON
	}
	switch query := strings.Join(strings.Fields(in.Query), ""); {
	case peopleQuery.MatchString(query):
		return c.people(query)
	case query == closingQuery:
		return c.closing(in.Variables.Owner+"/"+in.Variables.Name, in.Variables.Number)
	case query != editsQuery || len(in.Variables.IDs) > 100:
		return answer{http.StatusOK, doc{"errors": []doc{{"message": "The local forge answers only for people, closings, and the edits of up to 100 comments."}}}}
	}
	nodes, missing := make([]doc, len(in.Variables.IDs)), []doc{}
	for i, id := range in.Variables.IDs {
		if m := c.commentNode(id); m != nil {
			nodes[i] = doc{"id": id, "lastEditedAt": stamp(m.edited)}
		} else {
			missing = append(missing, doc{"type": "NOT_FOUND", "path": []any{"nodes", i}, "message": "Could not resolve to a node with the global id of '" + id + "'"})
		}
	}
	return queried(doc{"nodes": nodes}, missing)
}

func (c *call) people(query string) answer {
	data, missing := doc{}, []doc{}
	for _, field := range personField.FindAllStringSubmatch(query, -1) {
		alias, a := field[1], c.accounts[strings.ToLower(field[3])]
		if field[2] == "node(id" {
			node, _ := base64.StdEncoding.DecodeString(field[3])
			id, _ := strconv.ParseInt(strings.TrimPrefix(string(node), "04:User"), 10, 64) // nobody has the id 0
			a = c.accountByID(id)
		}
		if data[alias] = nil; a != nil {
			data[alias] = doc{"login": a.Login, "databaseId": a.ID}
		} else {
			missing = append(missing, doc{"type": "NOT_FOUND", "path": []any{alias}, "message": "Could not resolve to a User"})
		}
	}
	return queried(data, missing)
}

// closing answers with the last closing of an issue.
func (c *call) closing(repository string, number int) answer {
	var t *thread
	for _, r := range c.repos {
		if strings.EqualFold(r.fullName(), repository) && c.who.sees(r) && c.who.meets(reads(issues), r) {
			t = r.thread(strconv.Itoa(number))
		}
	}
	if t == nil || t.pull != nil || t.deleted {
		missing := doc{"type": "NOT_FOUND", "path": []any{"repository"}, "message": "Could not resolve to an Issue"}
		return queried(doc{"repository": nil}, []doc{missing})
	}
	events := []doc{}
	if !t.open() {
		events = append(events, doc{"closer": c.closerDoc(t)})
	}
	return queried(doc{"repository": doc{"issue": doc{"timelineItems": doc{"nodes": events}}}}, nil)
}

func (c *call) closerDoc(t *thread) doc {
	by := t.closer
	if by.tip != "" {
		by.pull = t.repo.mergedWith(by.tip)
	}
	pulls := []doc{}
	if p := by.pull; p != nil {
		pulls = append(pulls, doc{
			"url":    c.issueDoc(&p.thread)["html_url"],
			"merged": p.mergeCommit != "",
			"author": doc{"login": p.author.Login, "databaseId": p.author.ID},
		})
	}
	switch {
	case by.tip != "":
		return doc{"associatedPullRequests": doc{"nodes": pulls}}
	case by.pull != nil:
		return pulls[0]
	default:
		return nil
	}
}

func queried(data doc, missing []doc) answer {
	result := doc{"data": data}
	if len(missing) > 0 {
		result["errors"] = missing
	}
	return answer{http.StatusOK, result}
}

func (c *call) commentNode(id string) *comment {
	for _, r := range c.repos {
		if m := r.comment(strings.TrimPrefix(id, "N_")); m != nil && c.who.sees(r) && c.who.meets(reads(pulls, issues), r) {
			return m
		}
	}
	return nil
}
