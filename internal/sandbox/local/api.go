package local

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
)

// maxRequest is above a body of the greatest length, every character escaped.
const maxRequest = 1 << 20

// An Exchange is one API request and its answer.
type Exchange struct {
	Operation   string // the id in GitHub's OpenAPI document
	Request     *http.Request
	RequestBody []byte
	Status      int
	Header      http.Header
	Body        []byte
}

// A call is an API request that is being served, under the Forge's lock.
type call struct {
	*Forge
	request *http.Request
	body    []byte
	header  http.Header // of the answer
	who     caller
	repo    *repository // if the path names one
	thread  *thread     // if the path names one
	pull    *pull       // if that is a pull request
}

// A doc is a JSON object.
type doc = map[string]any

type answer struct {
	status int
	body   any // shares nothing with the forge's state that may change
}

var (
	noContent = answer{status: http.StatusNoContent}
	notFound  = problem(http.StatusNotFound, "Not Found")
	badJSON   = problem(http.StatusBadRequest, "Problems parsing JSON")
)

const documentation = "https://docs.github.com/rest"

func problem(status int, message string) answer {
	return answer{status, doc{"message": message, "documentation_url": documentation, "status": strconv.Itoa(status)}}
}

func broken(err error) answer { return problem(http.StatusInternalServerError, err.Error()) }

func invalid(field, code, message string) answer {
	detail := doc{"field": field, "code": code}
	if message != "" {
		detail["message"] = message
	}
	return answer{http.StatusUnprocessableEntity, doc{
		"message": "Validation Failed", "errors": []doc{detail}, "documentation_url": documentation, "status": "422",
	}}
}

func tooLong(field string, limit int) answer {
	return invalid(field, "custom", fmt.Sprintf("%s is too long (maximum is %d characters)", field, limit))
}

func encode(v any) []byte {
	text, err := json.Marshal(v)
	if err != nil {
		panic(err) // documents hold only strings, numbers and the like
	}
	return text
}

// render sets the answer's headers and returns its body.
func (a answer) render(header http.Header) []byte {
	if a.body == nil {
		return nil
	}
	header.Set("Content-Type", "application/json; charset=utf-8")
	return encode(a.body)
}

func (a answer) write(w http.ResponseWriter) { send(w, a.status, a.render(w.Header())) }

func send(w http.ResponseWriter, status int, body []byte) {
	w.WriteHeader(status)
	_, _ = w.Write(body) //nolint:gosec // JSON or git's protocol, never a page; a failure means that the client left
}

func (f *Forge) serveAPI(w http.ResponseWriter, r *http.Request, op operation) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequest))
	if err != nil {
		problem(http.StatusRequestEntityTooLarge, "The request is over 1 MiB, or was cut short").write(w)
		return
	}
	number, _ := strconv.Atoi(r.PathValue("number")) // zero if the path has none
	interruption := f.begin(tokenOf(r), Request{Operation: op.id, Method: r.Method, Repository: repositoryOf(r), Pull: number})
	if interruption != nil && !interruption.TakesEffect() {
		interruption.Answer(w, f.Now())
		return
	}
	c := &call{Forge: f, request: r, body: body, header: w.Header()}
	a := c.serve(op)
	text := a.render(w.Header())
	if observe := f.options.ObserveExchange; observe != nil {
		observe(Exchange{op.id, r, body, a.status, w.Header(), text})
	}
	if interruption != nil {
		interruption.Answer(w, f.Now())
		return
	}
	send(w, a.status, text)
}

func repositoryOf(r *http.Request) string {
	if r.PathValue("owner") == "" {
		return ""
	}
	return r.PathValue("owner") + "/" + strings.TrimSuffix(r.PathValue("repo"), ".git")
}

func (c *call) serve(op operation) answer {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.header.Set("Date", c.now().Format(http.TimeFormat))
	if c.who = c.caller(tokenOf(c.request)); c.who.badToken {
		return problem(http.StatusUnauthorized, "Bad credentials")
	}
	if !c.spend(c.who, op.id == OpGraphQL, c.header) {
		return problem(http.StatusForbidden, PrimaryLimit)
	}
	if name := repositoryOf(c.request); name != "" {
		if c.repo = c.repos[strings.ToLower(name)]; !c.who.sees(c.repo) {
			return notFound
		}
		if !c.nameTaken(name) {
			return c.redirect(name)
		}
	}
	if !c.who.meets(op.need, c.repo) {
		return c.who.denial(op.need)
	}
	if c.request.PathValue("number") != "" {
		if refusal := c.findThread(op); refusal != nil {
			return *refusal
		}
	}
	if c.who.job != nil && CreatesContent(op.id) && !c.spendContent(c.who.job, c.header) {
		return problem(http.StatusForbidden, SecondaryLimit)
	}
	return op.serve(c)
}

// redirect sends the caller from a repository's former name to its present one.
func (c *call) redirect(former string) answer {
	c.header.Set("Location", c.url+strings.Replace(c.request.URL.RequestURI(), "/repos/"+former, "/repos/"+c.repo.fullName(), 1))
	if c.request.Method == http.MethodGet {
		return problem(http.StatusMovedPermanently, "Moved Permanently")
	}
	return problem(http.StatusTemporaryRedirect, "Moved Permanently")
}

// decode reads the request's body, if it has one.
func (c *call) decode(into any) bool { return len(c.body) == 0 || json.Unmarshal(c.body, into) == nil }

// page renders the part of a list that the request asks for, and links to the rest.
func page[T any](c *call, items []T, render func(T) doc) []doc {
	query := c.request.URL.Query()
	positive := func(name string, fallback int) int {
		if n, err := strconv.Atoi(query.Get(name)); err == nil && n > 0 {
			return n
		}
		return fallback
	}
	size := min(positive("per_page", 30), 100)
	last := max((len(items)+size-1)/size, 1)
	number := min(positive("page", 1), last+1)

	var links []string
	link := func(rel string, to int) {
		query.Set("page", strconv.Itoa(to))
		links = append(links, fmt.Sprintf("<%s%s?%s>; rel=%q", c.url, c.request.URL.EscapedPath(), query.Encode(), rel))
	}
	if number < last {
		link("next", number+1)
		link("last", last)
	}
	if number > 1 {
		link("prev", number-1)
		link("first", 1)
	}
	if links != nil {
		c.header.Set("Link", strings.Join(links, ", "))
	}
	return renderAll(items[min((number-1)*size, len(items)):min(number*size, len(items))], render)
}

func renderAll[T any](items []T, render func(T) doc) []doc {
	docs := make([]doc, len(items))
	for i, item := range items {
		docs[i] = render(item)
	}
	return docs
}
