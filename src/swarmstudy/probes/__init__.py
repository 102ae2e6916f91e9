"""`swarmstudy check`: examine an algorithm as a black box, on functions of our own."""
