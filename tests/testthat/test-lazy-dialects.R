test_that("SQLite's rules for text are applied once, whether the rows are summed or fetched", {
  data <- transform(lazy_rows(n = 120000), k = c("a", "A", rep(c("b", "B"), 19)), g = rep(1:2, each = 40))
  peer <- function(rows) fit_spline(y ~ x, data[rows, ], n_knots = 0)
  is_a <- data$k %in% c("a", "A")
  with_table(data, con = open_sqlite(), function(table) {
    run_sql(
      table, "CREATE TABLE cased (x REAL, y REAL, k TEXT COLLATE NOCASE, g INT)", "INSERT INTO cased SELECT * FROM rows"
    )
    table <- queried(table, "SELECT * FROM cased")
    expect_summed_as(fit_spline(y ~ x, table, n_knots = 0, subset = k == "b"), peer(!is_a))
    expect_equal(coef(expect_fetched(fit_spline(y ~ x, table, n_knots = 0, subset = k == "a"))), coef(peer(is_a)))
    small <- head(table, 4000)
    expect_equal(nobs(expect_fetched(fit_spline(y ~ x, small, subset = k == "a"))), 200)
    expect_equal(nobs(expect_fetched(fit_geds(y ~ x, small, subset = k %in% c("a", "c") & g == 1))), 100)
    expect_equal(sapply(expect_fetched(fit_each(y ~ x, small, "g", subset = k != "b")), nobs), c(`1` = 100, `2` = 100))
  })
})

test_that("a table is fetched if its database refuses the queries", {
  data <- lazy_rows()
  fit <- function(data) fit_spline(y ~ x, data, n_knots = 0, subset = x > 0.01)
  with_table(data, con = open_sqlite(), function(table) {
    for (clause in c("GROUP BY", "LIMIT")) {
      refuse_clause <- function(statement) if (grepl(clause, statement)) stop("syntax error near ", clause)
      own <- with_tracer(table, refuse_clause, expect_fetched(fit(table), paste("refused a query.*near", clause)))
      expect_equal(coef(own), coef(fit(data)))
    }
  })
})

test_that("times that SQLite holds as text are not lost", {
  data <- timed_rows(rate = 1, n = 110000)
  fit <- with_table(data, con = open_sqlite(extended_types = TRUE), function(table) {
    run_sql(table, "UPDATE rows SET time = datetime(time, 'unixepoch') WHERE rowid > 105000")
    expect_fetched(fit_spline(y ~ time, table, n_knots = 0), "count time")
  })
  expect_equal(coef(fit), coef(fit_spline(y ~ time, data, n_knots = 0)))
})

test_that("PostgreSQL's money is read as numbers, and its times in any zone", {
  skip_if(!nzchar(Sys.getenv("KNOTWISE_TEST_POSTGRES")), "No PostgreSQL server is named")
  data <- transform(timed_rows(), x = round(runif(120000, 0, 5000), 2), y = round(1000 * y, 2))
  with_table(data, function(table) {
    sums <- queried(table, "SELECT x::numeric::money AS x, y::numeric::money AS y FROM rows")
    fit <- function(data) fit_spline(y ~ x, data, n_knots = 0, weights = x, subset = x > 10)
    expect_summed_as(fit(sums), fit(data))
    expect_equal(coef(expect_fetched(fit(head(sums, 500)))), coef(fit(head(data, 500))))
    run_sql(table, "SET TIME ZONE 'Asia/Kolkata'")
    expect_summed_as(fit_spline(y ~ time, table, n_knots = 0), fit_spline(y ~ time, data, n_knots = 0))
  })
})

test_that("a query that PostgreSQL refuses leaves an open transaction as it was", {
  skip_if(!nzchar(Sys.getenv("KNOTWISE_TEST_POSTGRES")), "No PostgreSQL server is named")
  data <- transform(lazy_rows(), u = runif(110000, 0, 400))
  fit <- function(data) fit_spline(y ~ x, data, n_knots = 0, weights = 10^-u)
  with_table(data, function(table) {
    DBI::dbBegin(dbplyr::remote_con(table))
    run_sql(table, "UPDATE rows SET y = -y")
    expect_equal(coef(expect_fetched(fit(table), "underflow")), -coef(fit(data)))
    DBI::dbRollback(dbplyr::remote_con(table))
  })
})

# The SQL of the survey and of the bins, for a connection that is only simulated.
rendered_queries <- function(con) {
  sample <- data.frame(x = .POSIXct(1:50, "UTC"), y = 1, day = as.Date("2020-01-01"))
  names(sample)[2] <- "a'; b"
  arguments <- list2env(lapply(formals(fit_spline)[term_options], eval))
  arguments$formula <- log(`a'; b`) ~ x
  arguments$data <- dbplyr::tbl_lazy(sample, con = con)
  request <- c(lazy_request(quote(fit_spline(subset = as.numeric(day) > 0)), arguments), list(sample = sample))
  source <- lazy_source(request, lazy_model(request, arguments))
  windows <- first_windows(data.frame(lower = c(0, 2), upper = c(1, 3), size = 10))
  vapply(list(survey_query(source), bins_query(source, 0, windows)), function(query) c(dbplyr::sql_render(query)), "")
}

test_that("the queries ask each database for fractions of a second", {
  skip_if_not_installed("dbplyr")
  expect_match(rendered_queries(dbplyr::simulate_mysql()), "MICROSECOND\\(")
  expect_match(rendered_queries(dbplyr::simulate_mssql()), "DATEPART\\(NANOSECOND, ")
  unknown <- rendered_queries(dbplyr::simulate_hive())
  expect_match(unknown[1], "COUNT\\(DISTINCT")
  expect_match(unknown, "[`\"]a'; b[`\"]")
  expect_no_match(unknown, "CAST|case_when|OVER")
})
