from ._kmeans import *
