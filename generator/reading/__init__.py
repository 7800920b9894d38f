"""From a formulas file to a `Model`. Whatever is wrong with the file is reported with its line.

source       knows where each name stands, and puts that into errors
neighbours   finds the files beside it that it imports
exactness    notices a float that is passed off as a fraction
evaluation   calls each formula on symbols, and checks what it returns
"""
