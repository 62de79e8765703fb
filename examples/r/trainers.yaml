# In R: install.packages(c("arrow", "jsonlite", "rpart"))
trainers:
  - { name: rpart, command: [Rscript, train.R] }
