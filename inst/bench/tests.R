# How often each test rejects at the 5% level, on 200 rows: when it should not, and when it should.

source(system.file("bench", "common.R", package = "knotwise"))
for (file in c("trust-cases.R", "test-cases.R")) source(bench_file(file))

rates <- function(kind, draws_of, draws, peer_draws = 0) {
  cells <- do.call(rbind, lapply(names(questions), function(question) {
    expand.grid(response = names(draws_of), signal = names(questions[[question]][[kind]]), question = question)
  }))
  found <- in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    cell <- lapply(cell, as.character)
    question <- questions[[cell$question]]
    family <- if (cell$response %in% names(responses)) cell$response else "gaussian"
    rejections(question, question[[kind]][[cell$signal]], draws_of[[cell$response]], family, draws, peer_draws)
  })
  rows <- unique(paste(cells$question, cells$signal, sep = ": "))
  lapply(c(knotwise = 1, peer = 2), function(who) {
    matrix(100 * vapply(found, `[`, 0, who), length(rows), byrow = TRUE, dimnames = list(rows, names(draws_of)))
  })
}

show("True hypotheses rejected, % of 1,000 draws", rates("null", responses, 1000)$knotwise)
show("The same under other noise, % of 300 draws", rates("null", awkward_responses, 300)$knotwise)
show("Power, % of 200 draws", rates("other", responses, 200, if (has_peer("mgcv") && has_peer("segmented")) 200 else 0))
